// Running sums, in place: each iteration reads what the last one stored.
void prefix(int n, int *a) {
  for (int i = 1; i < n; i++)
    a[i] += a[i - 1];
}
