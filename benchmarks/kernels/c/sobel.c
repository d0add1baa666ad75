// The Sobel edge strength of an 8-bit image, clamped to 255.
#include <stdint.h>
#include <stdlib.h>

void sobel(int h, int w, const uint8_t in[h][w], uint8_t out[restrict h][w]) {
  for (int y = 1; y < h - 1; y++)
    for (int x = 1; x < w - 1; x++) {
      int falling = in[y + 1][x + 1] - in[y - 1][x - 1];
      int rising = in[y - 1][x + 1] - in[y + 1][x - 1];
      int gx = falling + rising + 2 * (in[y][x + 1] - in[y][x - 1]);
      int gy = falling - rising + 2 * (in[y + 1][x] - in[y - 1][x]);
      int strength = abs(gx) + abs(gy);
      out[y][x] = strength > 255 ? 255 : strength;
    }
}
