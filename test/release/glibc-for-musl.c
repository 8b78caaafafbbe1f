// What Debian's libstdc++ and libgcc_s need of glibc and musl lacks. With it, Bun's build for musl
// starts on Debian's musl. No binary of statboost uses any of this.
typedef __SIZE_TYPE__ size_t;
size_t strftime_l(char*, size_t, const char*, const void*, void*);
long random(void);

char __libc_single_threaded = 0;
unsigned __cpu_model[4];
int __cpu_indicator_init(void) { return 0; }
int __cxa_thread_atexit_impl(void (*end)(void*), void* object, void* library) { return 0; }
int _dl_find_object(void* address, void* result) { return -1; }
unsigned arc4random(void) { return random(); }
size_t __strftime_l(char* text, size_t size, const char* format, const void* time, void* locale) {
  return strftime_l(text, size, format, time, locale);
}
