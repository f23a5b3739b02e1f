cmake_minimum_required(VERSION 3.18...3.31)
project(bap LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(BAP_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
option(BAP_WERROR "Treat compiler warnings as errors" OFF)
option(BAP_UNITY "Compile most of the core as one file, which reads the standard headers once" ON)

set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/bapcore/*.cpp)
# The linker takes the first copy of an inline function, and those of the bindings are slow.
file(GLOB bindings CONFIGURE_DEPENDS src/bapcore/bindings/*.cpp)
list(REMOVE_ITEM sources ${bindings})
pybind11_add_module(_core NO_EXTRAS ${sources} ${bindings})
target_include_directories(_core PRIVATE src/bapcore)
target_link_libraries(_core PRIVATE Threads::Threads)

# These stay out of the unity build: the bindings have flags of their own, the kernels define the same
# names for different processors, and in a large file GCC inlines less of branch and bound's recursion.
file(GLOB apart src/bapcore/genetic/lanes*.cpp src/bapcore/bound/branch_and_bound.cpp)
set_source_files_properties(${bindings} ${apart} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(_core PROPERTIES UNITY_BUILD ${BAP_UNITY} UNITY_BUILD_BATCH_SIZE 0)
if(BAP_UNITY)
  # That file takes as long as the rest together, so a third job would only take its core away.
  set_property(GLOBAL APPEND PROPERTY JOB_POOLS two=2)
  set_target_properties(_core PROPERTIES JOB_POOL_COMPILE two)
endif()

if(MSVC)
  # The unity build has more sections than an ordinary object file can hold.
  target_compile_options(_core PRIVATE /bigobj)
  # Else the first lock crashes if another package has already loaded an older C++ runtime.
  target_compile_definitions(_core PRIVATE _DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR)
else()
  # Fused multiply-adds would make costs, and so seeded plans, differ between processors.
  target_compile_options(_core PRIVATE -Wall -ffp-contract=off $<$<BOOL:${BAP_WERROR}>:-Werror>)
  # The bindings are no hot path, and at -O3 they take as long to build as the rest together.
  set_source_files_properties(${bindings} PROPERTIES COMPILE_OPTIONS -Og)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Without its garbage collector GCC takes a tenth less time, and a quarter more memory.
  target_compile_options(_core PRIVATE --param=ggc-min-heapsize=1000000)
endif()

if(BAP_SANITIZE)
  target_compile_options(_core PRIVATE -fsanitize=${BAP_SANITIZE} -fno-sanitize-recover=all -Og -g1)
  # These double the time to compile, and a bad pointer is caught all the same.
  target_compile_options(_core PRIVATE -fno-sanitize=null,vptr,pointer-overflow,alignment)
  set_source_files_properties(${bindings} PROPERTIES COMPILE_OPTIONS -O0)
  target_compile_definitions(_core PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(_core PRIVATE -fsanitize=${BAP_SANITIZE})
endif()

install(TARGETS _core DESTINATION bap)
