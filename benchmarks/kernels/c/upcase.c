// Turns a zero-terminated string to upper case, and returns its length.
int upcase(char *text) {
  char *at = text;
  for (; *at; at++)
    if (*at >= 'a' && *at <= 'z')
      *at -= 'a' - 'A';
  return at - text;
}
