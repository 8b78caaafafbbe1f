# Finds Eigen 3.4, or else fetches its headers into .deps. The hash is that of the release.
find_package(Eigen3 3.4 QUIET NO_MODULE NO_CMAKE_FIND_ROOT_PATH
  HINTS ${CMAKE_SOURCE_DIR}/.deps/usr/share/eigen3/cmake
  PATHS /opt/homebrew/opt/eigen@3 /usr/local/opt/eigen@3)
if(Eigen3_FOUND)
  return()
endif()

set(eigen ${CMAKE_SOURCE_DIR}/.deps/eigen-3.4.0)
set(eigen_sha256 b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626)
set(eigen_url https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2)
if(DEFINED ENV{STATBOOST_EIGEN_URL})
  set(eigen_url $ENV{STATBOOST_EIGEN_URL})
endif()

if(NOT EXISTS ${eigen})
  set(download ${CMAKE_SOURCE_DIR}/.deps/download)
  file(REMOVE_RECURSE ${download})
  file(DOWNLOAD ${eigen_url} ${download}/eigen.tar.bz2 STATUS status TLS_VERIFY ON INACTIVITY_TIMEOUT 60)
  list(POP_FRONT status failed fault)
  if(NOT failed)
    file(SHA256 ${download}/eigen.tar.bz2 found)
    string(COMPARE NOTEQUAL ${found} ${eigen_sha256} failed)
    set(fault "the file has the hash ${found}, not the pinned one")
  endif()
  if(failed)
    message(FATAL_ERROR "Eigen 3.4 is not installed, and fetching ${eigen_url} failed: ${fault}. "
      "Install it and set Eigen3_DIR, or set STATBOOST_EIGEN_URL to a copy of that release's file.")
  endif()
  # Moved into place whole, so that an interrupted run leaves nothing that looks complete.
  file(ARCHIVE_EXTRACT INPUT ${download}/eigen.tar.bz2 DESTINATION ${download})
  file(RENAME ${download}/eigen-3.4.0 ${eigen})
  file(REMOVE_RECURSE ${download})
endif()
add_library(Eigen3::Eigen INTERFACE IMPORTED)
target_include_directories(Eigen3::Eigen INTERFACE ${eigen})
