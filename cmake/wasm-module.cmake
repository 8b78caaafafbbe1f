# Makes the target statboost a WebAssembly module.

# zig's own libc++ for WASI cannot throw, so what the core needs of it is built from zig's sources.
set(abi abort_message fallback_malloc private_typeinfo stdlib_exception stdlib_new_delete
  stdlib_stdexcept stdlib_typeinfo cxa_aux_runtime cxa_default_handlers cxa_exception
  cxa_exception_storage cxa_guard cxa_handlers cxa_personality cxa_virtual)
set(library algorithm call_once chrono error_category exception functional hash ios
  ios.instantiations locale memory new_helpers optional stdexcept string system_error typeinfo
  variant vector verbose_abort)
list(TRANSFORM abi REPLACE ".+" ${zig}/lib/libcxxabi/src/\\0.cpp)
list(TRANSFORM library REPLACE ".+" ${zig}/lib/libcxx/src/\\0.cpp)
set(unwinder ${zig}/lib/libunwind/src/Unwind-wasm.c)
set_source_files_properties(${abi} PROPERTIES COMPILE_DEFINITIONS
  "_LIBCXXABI_BUILDING_LIBRARY;_LIBCXXABI_HAS_NO_THREADS;LIBCXXABI_SILENT_TERMINATE")
set_source_files_properties(${library} PROPERTIES COMPILE_DEFINITIONS LIBCXX_BUILDING_LIBCXXABI)

add_custom_command(OUTPUT unwinder.o DEPENDS ${unwinder}
  COMMAND sh -c "'${zig}/zig-cc' ${wasm_flags} -w -std=c2x -D__WASM_EXCEPTIONS__ \
    -D_LIBUNWIND_HIDE_SYMBOLS -I '${zig}/lib/libunwind/include' -c '${unwinder}' -o unwinder.o"
  VERBATIM)
add_library(runtime STATIC ${abi} ${library} unwinder.o)
set_target_properties(runtime PROPERTIES CXX_STANDARD 23)
target_compile_definitions(runtime PRIVATE _LIBCPP_BUILDING_LIBRARY)
target_compile_options(runtime PRIVATE -w)
target_include_directories(runtime PRIVATE ${zig}/lib/libcxx/src)

# Linked as C, since zig would add its libc++ otherwise.
set(CMAKE_CXX_LINK_EXECUTABLE "\"${zig}/zig-cc\" <FLAGS> <LINK_FLAGS> <OBJECTS> -o <TARGET> <LINK_LIBRARIES>")
target_link_libraries(statboost PRIVATE runtime)
target_link_options(statboost PRIVATE -s -mexec-model=reactor -Wl,-z,stack-size=4194304)
set_target_properties(statboost PROPERTIES SUFFIX ".wasm" RUNTIME_OUTPUT_DIRECTORY Release)

# It must come first, or the C library's sbrk would already have been taken.
set_target_properties(statboost PROPERTIES SOURCES "${CMAKE_SOURCE_DIR}/native/wasm/heap.cpp;${sources}")
