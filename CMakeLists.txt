cmake_minimum_required(VERSION 3.18...3.31)
project(bap LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(BAP_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
option(BAP_WERROR "Treat compiler warnings as errors" OFF)

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/bapcore/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE Threads::Threads)

if(NOT MSVC)
  # Fused multiply-adds would make costs, and so seeded plans, differ between processors.
  target_compile_options(_core PRIVATE -Wall -ffp-contract=off $<$<BOOL:${BAP_WERROR}>:-Werror>)
  # The bindings are no hot path, and at -O3 they take as long to build as the rest together.
  set_source_files_properties(src/bapcore/bindings.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()

if(BAP_SANITIZE)
  target_compile_options(_core PRIVATE -fsanitize=${BAP_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  set_source_files_properties(src/bapcore/bindings.cpp PROPERTIES COMPILE_OPTIONS -O0)
  target_compile_definitions(_core PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=${BAP_SANITIZE})
endif()

install(TARGETS _core DESTINATION bap)
