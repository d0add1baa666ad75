// The 8x8 inverse discrete cosine transform in fixed point, by rows and then by columns.

// The weight of frequency u in sample x, times 4096, at [8 * x + u].
static const int BASIS[64] = {
     1448,  2009,  1892,  1703,  1448,  1138,   784,   400,
     1448,  1703,   784,  -400, -1448, -2009, -1892, -1138,
     1448,  1138,  -784, -2009, -1448,   400,  1892,  1703,
     1448,   400, -1892, -1138,  1448,  1703,  -784, -2009,
     1448,  -400, -1892,  1138,  1448, -1703,  -784,  2009,
     1448, -1138,  -784,  2009, -1448,  -400,  1892, -1703,
     1448, -1703,   784,   400, -1448,  2009, -1892,  1138,
     1448, -2009,  1892, -1703,  1448, -1138,   784,  -400,
};

void idct(const int in[64], int out[restrict 64]) {
  int rows[64];
  for (int y = 0; y < 8; y++)
    for (int x = 0; x < 8; x++) {
      int sum = 128;
      for (int u = 0; u < 8; u++)
        sum += BASIS[8 * x + u] * in[8 * y + u];
      rows[8 * y + x] = sum >> 8;
    }
  for (int y = 0; y < 8; y++)
    for (int x = 0; x < 8; x++) {
      int sum = 32768;
      for (int v = 0; v < 8; v++)
        sum += BASIS[8 * y + v] * rows[8 * v + x];
      out[8 * y + x] = sum >> 16;
    }
}
