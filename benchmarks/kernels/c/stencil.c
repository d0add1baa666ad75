// One sweep of a five-point stencil over a grid.
void stencil(int h, int w, float centre, float side, const float in[h][w], float out[h][w]) {
  for (int y = 1; y < h - 1; y++)
    for (int x = 1; x < w - 1; x++)
      out[y][x] =
          side * ((in[y - 1][x] + in[y + 1][x]) + (in[y][x - 1] + in[y][x + 1])) - centre * in[y][x];
}
