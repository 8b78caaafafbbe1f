#ifdef __MINGW32__

#include <string.h>
#include <windows.h>
// Needs windows.h first.
#include <delayimp.h>

namespace {

// Node's functions are in the host program, whatever it is called.
FARPROC WINAPI find_host(unsigned event, PDelayLoadInfo library) {
  if (event != dliNotePreLoadLibrary || _stricmp(library->szDll, "node.exe") != 0) return nullptr;
  return reinterpret_cast<FARPROC>(GetModuleHandleA(nullptr));
}

// Keeps the addon loaded when the last worker that used it ends, as OpenMP's threads outlive that.
const bool pinned = [] {
  HMODULE module;
  return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                            reinterpret_cast<LPCWSTR>(&pinned), &module) != 0;
}();

}  // namespace

extern "C" {
PfnDliHook __pfnDliNotifyHook2 = find_host;
}

#endif
