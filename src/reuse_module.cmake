# Lets a second `pip install` of the same sources skip the compiler.
#
# A lasting build folder cannot do that: pip puts the build tools at a new path each time, and
# scikit-build-core then deletes the objects. So every build keeps its own temporary folder, and only
# the finished module is kept, as build/modules/<key>/<checksum>/<name>. The key is a hash of the
# sources and settings, so different builds never meet. The checksum exposes a file that is damaged
# or still being written.

function(bap_source_files root result)
  file(GLOB_RECURSE files "${root}/src/*")
  set(${result} "${root}/CMakeLists.txt" ${files} PARENT_SCOPE)
endfunction()

function(bap_hash_sources root result)
  bap_source_files("${root}" files)
  set(text "")
  foreach(file IN LISTS files)
    if(EXISTS "${file}")  # an editor's lock can be a link to nothing
      file(SHA256 "${file}" hash)
      string(APPEND text "${file} ${hash}\n")
    endif()
  endforeach()
  string(SHA256 hash "${text}")
  set(${result} ${hash} PARENT_SCOPE)
endfunction()

# Every setting counts unless it is known not to, so an unforeseen one costs only a compilation.
function(bap_hash_settings result)
  file(TIMESTAMP "${CMAKE_CXX_COMPILER}" text UTC)
  foreach(name CMAKE_VERSION CMAKE_GENERATOR CMAKE_GENERATOR_PLATFORM CMAKE_GENERATOR_TOOLSET
               CMAKE_SYSTEM CMAKE_SYSTEM_PROCESSOR CMAKE_CXX_COMPILER CMAKE_CXX_COMPILER_ARG1
               CMAKE_CXX_COMPILER_VERSION CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES
               CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES pybind11_VERSION Python_VERSION
               Python_INCLUDE_DIRS PYTHON_MODULE_EXTENSION)
    string(APPEND text "${name}=${${name}}\n")
  endforeach()
  get_cmake_property(names CACHE_VARIABLES)
  # These only say where tools and results lie, which changes with each of pip's environments.
  list(FILTER names EXCLUDE REGEX "^SKBUILD_|^pybind11_DIR$|^CMAKE_MAKE_PROGRAM$")
  list(FILTER names EXCLUDE REGEX "^CMAKE_(INSTALL_PREFIX|PREFIX_PATH|MODULE_PATH)$")
  list(FILTER names EXCLUDE REGEX "^(pybind11_ROOT|PYBIND11_ROOT)$")
  foreach(name IN LISTS names)
    get_property(type CACHE "${name}" PROPERTY TYPE)
    if(NOT type MATCHES "^(INTERNAL|STATIC)$")
      string(APPEND text "${name}=$CACHE{${name}}\n")
    endif()
  endforeach()
  string(SHA256 hash "${text}")
  set(${result} ${hash} PARENT_SCOPE)
endfunction()

# Runs on installing. It may fail in silence, since the sources can be read-only.
function(bap_keep_module module folder root sources_before)
  bap_hash_sources("${root}" sources)
  if(sources STREQUAL sources_before)  # else they were edited during the build
    file(MD5 "${module}" checksum)
    execute_process(COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}/${checksum}" ERROR_QUIET)
    execute_process(COMMAND "${CMAKE_COMMAND}" -E copy "${module}" "${folder}/${checksum}/" ERROR_QUIET)
  endif()
endfunction()

# Sets `result` to a private copy of an intact module from the folder, or to nothing.
function(bap_fetch_module folder result)
  set(${result} "" PARENT_SCOPE)
  file(GLOB modules LIST_DIRECTORIES false "${folder}/*/*")
  foreach(module IN LISTS modules)
    get_filename_component(name "${module}" NAME)
    set(copy "${PROJECT_BINARY_DIR}/${name}")
    execute_process(COMMAND "${CMAKE_COMMAND}" -E copy "${module}" "${copy}"
                    RESULT_VARIABLE failed ERROR_QUIET)
    if(NOT failed)
      file(MD5 "${copy}" checksum)
      if(module STREQUAL "${folder}/${checksum}/${name}")
        set(${result} "${copy}" PARENT_SCOPE)
        return()
      endif()
      file(REMOVE "${copy}")
    endif()
  endforeach()
endfunction()

# Installs a kept module in place of the target if there is one; else the target, which is then kept.
function(bap_install_or_reuse target destination)
  bap_hash_sources("${PROJECT_SOURCE_DIR}" sources)
  bap_hash_settings(settings)
  string(MD5 key "${sources} ${settings}")
  set(folder "${PROJECT_SOURCE_DIR}/build/modules/${key}")
  bap_fetch_module("${folder}" module)
  if(NOT module)
    install(TARGETS ${target} DESTINATION ${destination})
    install(CODE "include([[${CMAKE_CURRENT_FUNCTION_LIST_FILE}]])
      bap_keep_module([[$<TARGET_FILE:${target}>]] [[${folder}]] [[${PROJECT_SOURCE_DIR}]] ${sources})")
    return()
  endif()

  message(STATUS "Reusing the module in ${folder}")
  set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  # Should this build folder be used again after an edit, the choice is made again.
  bap_source_files("${PROJECT_SOURCE_DIR}" files)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  install(PROGRAMS "${module}" DESTINATION ${destination})
  if(CMAKE_STRIP AND NOT MSVC)  # CMake strips only what it has built
    get_filename_component(name "${module}" NAME)
    install(CODE "if(CMAKE_INSTALL_DO_STRIP)
      execute_process(COMMAND [[${CMAKE_STRIP}]] $<$<PLATFORM_ID:Darwin>:-x>
                      \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${destination}/${name}\")
    endif()")
  endif()
endfunction()
