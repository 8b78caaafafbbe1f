cmake_minimum_required(VERSION 3.19)
set(CMAKE_OSX_DEPLOYMENT_TARGET 11.0 CACHE STRING "The oldest macOS that the binary loads on")
project(statboost LANGUAGES CXX)

option(STATBOOST_WERROR "Treat compiler warnings as errors" OFF)
option(STATBOOST_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
string(COMPARE EQUAL "${CMAKE_SYSTEM_PROCESSOR}" wasm32 wasm)
if(NOT wasm)
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
endif()
# The loops that gain from -O3 are in the kernels, which ask for it below.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(STATBOOST_SANITIZE)
  # Unoptimised, it builds in half the time. Eigen's and the standard library's checks are on too.
  set(CMAKE_CXX_FLAGS_RELEASE "-O0 -g1 -D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all")
  string(APPEND CMAKE_CXX_FLAGS_RELEASE " -fsanitize=address,undefined,float-cast-overflow")
endif()

find_program(CCACHE ccache)
if(CCACHE)
  # With relative paths, a second checkout reuses the first one's objects.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${CMAKE_SOURCE_DIR}
    CCACHE_NOHASHDIR=1 CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

include(cmake/eigen.cmake)

# Operations, losses, bases and terms register themselves, so a new file needs no entry here.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
set(kernel_source ${CMAKE_SOURCE_DIR}/native/core/kernel_level.cpp)
list(REMOVE_ITEM sources ${kernel_source})
list(FILTER sources EXCLUDE REGEX "/native/core/(thread|team_[a-z]+)\\.cpp$")

# MinGW's GCC does not align the stack for AVX values, so no move may count on it.
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wa,-muse-unaligned-vector-move)
endif()

set(warnings -Wall -Wextra $<$<BOOL:${STATBOOST_WERROR}>:-Werror>)

if(wasm)
  list(FILTER sources EXCLUDE REGEX "/native/binding/[^/]*$")
  add_executable(statboost ${sources})
  include(cmake/wasm-module.cmake)
else()
  list(FILTER sources EXCLUDE REGEX "/native/wasm/[^/]*$")
  add_library(statboost SHARED ${sources})
  set_target_properties(statboost PROPERTIES PREFIX "" SUFFIX ".node")
endif()
target_include_directories(statboost PRIVATE native)
target_include_directories(statboost SYSTEM PRIVATE ${CMAKE_JS_INC})
# None of these changes a result. Without contraction, only the kernels differ between machines
# with and without fused multiply-add.
target_compile_options(statboost PRIVATE ${warnings} -ffp-contract=off -fno-math-errno
  -fno-trapping-math -fopenmp-simd $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=cheap>)
target_compile_definitions(statboost PRIVATE
  EIGEN_DONT_PARALLELIZE EIGEN_MPL2_ONLY NAPI_VERSION=8 NODE_ADDON_API_CPP_EXCEPTIONS
  NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED
  # Without this, ending a worker in the middle of a job aborts the process.
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_libraries(statboost PRIVATE Eigen3::Eigen)

# Parsing these is two fifths of the build. GCC's cross builds go without, which also shows that
# every file includes what it uses.
if(NOT (CMAKE_CROSSCOMPILING AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU"))
  target_precompile_headers(statboost PRIVATE <algorithm> <atomic> <cmath> <functional> <map>
    <memory> <numeric> <optional> <span> <sstream> <string> <variant> <vector> <Eigen/SparseCore>)
endif()

if(NOT wasm)
  include(cmake/threads.cmake)
endif()

# One portable binary: the kernels are compiled for each instruction set and chosen at run time.
function(add_kernel_level level lanes)
  add_library(kernels_${level} OBJECT ${kernel_source})
  target_include_directories(kernels_${level} PRIVATE native)
  target_compile_definitions(kernels_${level} PRIVATE KERNEL_TABLE=${level}_kernels KERNEL_LANES=${lanes})
  target_compile_options(kernels_${level} PRIVATE ${warnings} -Wno-psabi -O3 -ffp-contract=fast ${ARGN})
  target_sources(statboost PRIVATE $<TARGET_OBJECTS:kernels_${level}>)
endfunction()

add_kernel_level(baseline 2)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # zig names every feature of the processor, and so turns off the 512-bit registers unless asked.
  if(ZIG_TARGET)
    set(wide_registers -mevex512)
  endif()
  add_kernel_level(avx2 4 -mavx2 -mfma)
  add_kernel_level(avx512 8 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl -mavx512bw ${wide_registers})
  set_source_files_properties(native/core/kernels.cpp native/tree/statistics.cpp
    PROPERTIES COMPILE_DEFINITIONS STATBOOST_X86_LEVELS)
endif()

include(cmake/platform.cmake)
