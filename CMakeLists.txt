cmake_minimum_required(VERSION 3.19)
project(statboost LANGUAGES CXX)

option(STATBOOST_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# The loops that gain from -O3 are in the kernels, which ask for it below.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

find_package(Eigen3 3.4 REQUIRED NO_MODULE
  HINTS ${CMAKE_SOURCE_DIR}/.deps/usr/share/eigen3/cmake NO_CMAKE_FIND_ROOT_PATH)
find_package(OpenMP REQUIRED)

# Operations, losses, bases and terms register themselves, so a new file needs no entry here.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
set(kernel_source ${CMAKE_SOURCE_DIR}/native/core/kernel_level.cpp)
list(REMOVE_ITEM sources ${kernel_source})

set(warnings -Wall -Wextra $<$<BOOL:${STATBOOST_WERROR}>:-Werror>)

add_library(statboost SHARED ${sources} ${CMAKE_JS_SRC})
set_target_properties(statboost PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(statboost PRIVATE native)
target_include_directories(statboost SYSTEM PRIVATE ${CMAKE_JS_INC})
# Without contraction, only the kernels differ between machines with and without fused multiply-add.
target_compile_options(statboost PRIVATE ${warnings} -ffp-contract=off -fno-math-errno)
target_compile_definitions(statboost PRIVATE
  EIGEN_DONT_PARALLELIZE EIGEN_MPL2_ONLY NAPI_VERSION=8 NODE_ADDON_API_CPP_EXCEPTIONS
  NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED
  # Without this, ending a worker in the middle of a job aborts the process.
  NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_link_libraries(statboost PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX ${CMAKE_JS_LIB})

# One portable binary: the kernels are compiled for each instruction set and chosen at run time.
function(add_kernel_level level lanes)
  add_library(kernels_${level} OBJECT ${kernel_source})
  target_include_directories(kernels_${level} PRIVATE native)
  target_compile_definitions(kernels_${level} PRIVATE KERNEL_TABLE=${level}_kernels KERNEL_LANES=${lanes})
  target_compile_options(kernels_${level} PRIVATE ${warnings} -Wno-psabi -O3 -ffp-contract=fast ${ARGN})
  target_sources(statboost PRIVATE $<TARGET_OBJECTS:kernels_${level}>)
endfunction()

add_kernel_level(baseline 2)
# MinGW misaligns AVX values on the stack, so Windows stays at the baseline.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT WIN32)
  add_kernel_level(avx2 4 -mavx2 -mfma)
  add_kernel_level(avx512 8 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl -mavx512bw)
  target_compile_definitions(statboost PRIVATE STATBOOST_X86_LEVELS)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Unloading the addon with the last worker that used it would pull the code from under OpenMP's threads.
  target_link_options(statboost PRIVATE
    -Wl,-z,nodelete -Wl,--version-script=${CMAKE_SOURCE_DIR}/cmake/exports.map)
endif()
