// A four-tap FIR filter on 16-bit samples.
#include <stdint.h>

void fir(int n, const int16_t *x, int32_t *restrict y) {
  static const int16_t taps[4] = {3, -7, 11, 5};
  for (int i = 0; i < n; i++)
    y[i] = taps[0] * x[i] + taps[1] * x[i + 1] + taps[2] * x[i + 2] + taps[3] * x[i + 3];
}
