// The C that surrounds the user's file. That file sees only names that begin with cgra_ or CGRA_.

/** The exit status of a run in which a `bool` was given a value other than 0 and 1. */
export const NOT_BOOLEAN = 77;

/** Follows the user's file, and includes no header that might clash with it. */
export const PRELUDE = String.raw`
#ifdef __cplusplus
extern "C" {
#endif
long long cgra_read_i(void);
unsigned long long cgra_read_u(void);
double cgra_read_f(void);
void cgra_write_i(long long);
void cgra_write_u(unsigned long long);
void cgra_write_f(double);
void *cgra_allocate(long long);
void cgra_end(int);
#ifdef __cplusplus
}
template <class cgra_t> struct cgra_base { typedef cgra_t cgra_type; };
template <class cgra_t, __SIZE_TYPE__ cgra_n> struct cgra_base<cgra_t[cgra_n]> : cgra_base<cgra_t> {};
template <class cgra_t> struct cgra_base<cgra_t[]> : cgra_base<cgra_t> {};
struct cgra_pointer {
  void *cgra_to;
  template <class cgra_t> operator cgra_t *() const { return (cgra_t *)cgra_to; }
};
#define CGRA_ELEMENT(name, object) typedef cgra_base<__typeof__(object)>::cgra_type name
#define CGRA_POINTER(to) cgra_pointer{(void *)(to)}
#else
#define CGRA_PEEL(name, x) typedef __typeof__(*__builtin_choose_expr( \
  __builtin_types_compatible_p(__typeof__(x), __typeof__(((void)0, (x)))), &(x), (x))) name
#define CGRA_PEEL2(name, x) CGRA_PEEL(name##_a, x); CGRA_PEEL(name, *(name##_a *)0)
#define CGRA_PEEL4(name, x) CGRA_PEEL2(name##_b, x); CGRA_PEEL2(name, *(name##_b *)0)
#define CGRA_ELEMENT(name, x) CGRA_PEEL4(name##_c, x); CGRA_PEEL4(name, *(name##_c *)0)
#define CGRA_POINTER(to) (void *)(to)
#endif
#define CGRA_ZEROED(type, name) type *name = (type *)cgra_allocate(sizeof(type));
#define CGRA_PUT(place, value) { \
  __typeof__(place) cgra_new = (__typeof__(place))(value); \
  __builtin_memcpy((void *)&(place), (void *)&cgra_new, sizeof cgra_new); }
#define CGRA_READ(place, kind) { \
  __typeof__(cgra_read_##kind()) cgra_value = cgra_read_##kind(); \
  if ((__typeof__(place))2 == 1 && cgra_value != 0 && cgra_value != 1) cgra_end(${NOT_BOOLEAN}); \
  CGRA_PUT(place, cgra_value) }
#define CGRA_WRITE(value) { \
  if ((__typeof__(value))0.5 == 0.5) cgra_write_f(value); \
  else if ((value) < 0) cgra_write_i(value); \
  else cgra_write_u(value); }
`;

/** A file of its own. Values come from standard input, and go to a file, since a kernel may print. */
export const RUNTIME = String.raw`
#include <stdio.h>
#include <stdlib.h>
static FILE *output;
static FILE *opened(void) { return output ? output : (output = fopen("cgra-output", "w")); }
static char *word(void) {
  static char text[64];
  if (scanf("%63s", text) != 1) abort();
  return text;
}
long long cgra_read_i(void) { return strtoll(word(), 0, 10); }
unsigned long long cgra_read_u(void) { return strtoull(word(), 0, 10); }
double cgra_read_f(void) { return strtod(word(), 0); }
void cgra_write_i(long long value) { fprintf(opened(), "%lld\n", value); }
void cgra_write_u(unsigned long long value) { fprintf(opened(), "%llu\n", value); }
void cgra_write_f(double value) { fprintf(opened(), "f%.17g\n", value); }
void *cgra_allocate(long long bytes) { return calloc(bytes + 1, 1); }
void cgra_end(int status) { fputs("end\n", opened()); fclose(output); _Exit(status); }
__attribute__((weak)) void please_map_me(void) {}
__attribute__((weak)) void _Z13please_map_mev(void) {}
__attribute__((weak)) int main(void) { return 1; }
`;
