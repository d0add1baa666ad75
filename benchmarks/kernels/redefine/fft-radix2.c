// An in-place FFT of n complex doubles, n a power of two, given exp(-2 pi i k / n) for k < n / 2.
void fft(int n, double *restrict re, double *restrict im, const double *wre, const double *wim) {
#pragma cgra sample n = 16
  for (int i = 1, j = 0; i < n; i++) {
    int bit = n >> 1;
    for (; j & bit; bit >>= 1)
      j ^= bit;
    j ^= bit;
    if (i < j) {
      double r = re[i], m = im[i];
      re[i] = re[j];
      im[i] = im[j];
      re[j] = r;
      im[j] = m;
    }
  }
  for (int half = 1, stride = n >> 1; half < n; half <<= 1, stride >>= 1)
    for (int k = 0; k < half; k++) {
      double c = wre[k * stride], s = wim[k * stride];
      for (int i = k; i < n; i += 2 * half) {
        double ar = re[i], ai = im[i], br = re[i + half], bi = im[i + half];
        double tr = br * c - bi * s, ti = br * s + bi * c;
        re[i] = ar + tr;
        im[i] = ai + ti;
        re[i + half] = ar - tr;
        im[i + half] = ai - ti;
      }
    }
}
