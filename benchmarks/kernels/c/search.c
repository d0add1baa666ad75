// The index of the first element within a tolerance of a key, or -1.
#include <stdlib.h>

int search(int n, const int *a, int key, int tolerance) {
  for (int i = 0; i < n; i++)
    if (abs(a[i] - key) <= tolerance)
      return i;
  return -1;
}
