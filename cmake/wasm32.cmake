set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR wasm32)

get_filename_component(zig ${CMAKE_CURRENT_LIST_DIR}/../.deps/zig ABSOLUTE)
# Without -O, zig would build its own libraries with traps for undefined behaviour.
set(wasm_flags "-target wasm32-wasi -O2 -g0 -fwasm-exceptions -Wno-unused-command-line-argument")
string(APPEND wasm_flags " -mcpu=generic+simd128+exception_handling+bulk_memory+nontrapping_fptoint")

set(CMAKE_CXX_COMPILER ${zig}/zig-c++)
set(CMAKE_CXX_FLAGS_INIT ${wasm_flags})
# To link a trial program, zig would first spend minutes on a libc++ that is of no use here.
set(CMAKE_CXX_COMPILER_ID_FLAGS_ALWAYS -c)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_AR ${zig}/zig-ar)
set(CMAKE_RANLIB ${zig}/zig-ranlib)
