// One row of a Needleman-Wunsch alignment table.
static int larger(int a, int b) { return a > b ? a : b; }

void needle(int n, int penalty, const int *score, const int *above, int *row) {
  for (int j = 1; j < n; j++)
    row[j] = larger(above[j - 1] + score[j], larger(above[j] - penalty, row[j - 1] - penalty));
}
