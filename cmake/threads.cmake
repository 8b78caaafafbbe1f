# Gives the target statboost its threads: OpenMP's where the runtime can be shipped, else a pool of
# our own. On musl OpenMP's threads would have too small a stack. -DSTATBOOST_OPENMP=OFF forces the pool.
include(CheckCXXSourceCompiles)
set(CMAKE_REQUIRED_FLAGS -fopenmp)
set(CMAKE_REQUIRED_QUIET ON)
check_cxx_source_compiles("
  #include <omp.h>
  #include <pthread.h>
  #if defined(__clang__) || !(defined(__GLIBC__) || defined(__MINGW32__))
  #error
  #endif
  int main() { return omp_in_parallel(); }" STATBOOST_OPENMP)

target_sources(statboost PRIVATE native/core/thread.cpp)
if(STATBOOST_OPENMP)
  target_sources(statboost PRIVATE native/core/team_openmp.cpp)
  set_source_files_properties(native/core/team_openmp.cpp PROPERTIES
    COMPILE_OPTIONS -fopenmp SKIP_PRECOMPILE_HEADERS ON)
  target_link_options(statboost PRIVATE -fopenmp)
else()
  target_sources(statboost PRIVATE native/core/team_pool.cpp)
  target_link_options(statboost PRIVATE -pthread)
endif()
