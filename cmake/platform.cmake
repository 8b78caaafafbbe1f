# What each system needs for a binary that loads with nothing else installed.

set(STATBOOST_COMPILER ${CMAKE_CXX_COMPILER} CACHE INTERNAL "Named beside the prebuilt binary")

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # Unloading the addon with the last worker that used it would pull the code from under its idle threads.
  target_link_options(statboost PRIVATE
    -Wl,-z,nodelete -Wl,--version-script=${CMAKE_SOURCE_DIR}/cmake/exports.map)
  # Debian's static libgomp cannot go into a shared object, so the shared one travels beside the addon.
  if(STATBOOST_OPENMP)
    set_target_properties(statboost PROPERTIES BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN")
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libgomp.so.1
      OUTPUT_VARIABLE openmp_runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
    file(REAL_PATH ${openmp_runtime} openmp_runtime)
    configure_file(${openmp_runtime} ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/libgomp.so.1 COPYONLY)
  endif()
elseif(APPLE)
  # Node's functions are looked up in the host program.
  target_link_options(statboost PRIVATE -Wl,-undefined,dynamic_lookup)
elseif(MINGW)
  # Node's functions are looked up late and in the host program, which Electron names otherwise.
  set(node_imports ${CMAKE_BINARY_DIR}/libnode_delay.a)
  execute_process(COMMAND ${CMAKE_DLLTOOL} -D node.exe -y ${node_imports}
    -d ${CMAKE_SOURCE_DIR}/node_modules/node-api-headers/def/node_api.def
    WORKING_DIRECTORY ${CMAKE_BINARY_DIR} COMMAND_ERROR_IS_FATAL ANY)
  target_link_libraries(statboost PRIVATE ${node_imports} delayimp)
  target_link_options(statboost PRIVATE -static)
  set_target_properties(statboost PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/Release)
endif()
