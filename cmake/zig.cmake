# The cross toolchain for Linux and macOS. ZIG_TARGET is such as x86_64-linux-musl.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG_TARGET)
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR ${ZIG_TARGET})
if(ZIG_TARGET MATCHES "-macos")
  set(CMAKE_SYSTEM_NAME Darwin)
  # CMake insists on one, though an addon has no name to rewrite.
  set(CMAKE_INSTALL_NAME_TOOL false)
else()
  set(CMAKE_SYSTEM_NAME Linux)
endif()

get_filename_component(zig ${CMAKE_CURRENT_LIST_DIR}/../.deps/zig ABSOLUTE)
set(CMAKE_CXX_COMPILER ${zig}/zig-c++)
# Without -O, zig would build its own libraries with traps for undefined behaviour.
set(CMAKE_CXX_FLAGS_INIT "-target ${ZIG_TARGET} -O2 -g0 -Wno-unused-command-line-argument")
set(CMAKE_SHARED_LINKER_FLAGS_INIT -s)
# To link a trial program, zig would first build its libraries once more.
set(CMAKE_CXX_COMPILER_ID_FLAGS_ALWAYS -c)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_AR ${zig}/zig-ar)
set(CMAKE_RANLIB ${zig}/zig-ranlib)
