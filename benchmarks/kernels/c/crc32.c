// The CRC-32 of a buffer, four bits at a time from a table.
#include <stdint.h>

static const uint32_t TABLE[16] = {
    0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4, 0x4db26158, 0x5005713c,
    0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c, 0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
};

static uint32_t nibble(uint32_t crc) { return TABLE[crc & 15] ^ (crc >> 4); }

uint32_t crc32(int n, const uint8_t *data) {
  uint32_t crc = 0xffffffff;
  while (n-- > 0)
    crc = nibble(nibble(crc ^ *data++));
  return ~crc;
}
