// Counts bytes into 16 bins by their top four bits.
#include <stdint.h>

void histogram(int n, const uint8_t *pixels, uint32_t bins[16]) {
  for (int i = 0; i < n; i++)
    bins[pixels[i] >> 4]++;
}
