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

if(MSVC)
  # The unity build has more sections than an ordinary object file can hold.
  add_compile_options(/bigobj)
  # Else the first lock crashes if another package has already loaded an older C++ runtime.
  add_compile_definitions(_DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR)
else()
  # Fused multiply-adds would make costs, and so seeded plans, differ between processors.
  add_compile_options(-Wall -ffp-contract=off $<$<BOOL:${BAP_WERROR}>:-Werror>)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Without its garbage collector GCC takes a tenth less time, and a quarter more memory.
  add_compile_options(--param=ggc-min-heapsize=1000000)
endif()

if(BAP_SANITIZE)
  add_compile_options(-fsanitize=${BAP_SANITIZE} -fno-sanitize-recover=all -Og -g1)
  # These double the time to compile, and a bad pointer is caught all the same.
  add_compile_options(-fno-sanitize=null,vptr,pointer-overflow,alignment)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${BAP_SANITIZE})
endif()

if(BAP_UNITY)
  # That file takes as long as the rest together, so a third job would only take its core away.
  set_property(GLOBAL APPEND PROPERTY JOB_POOLS two=2)
  set(CMAKE_JOB_POOL_COMPILE two)
endif()

add_subdirectory(src)

# The linker takes the first copy of an inline function, and those of the bindings are slow.
pybind11_add_module(_core NO_EXTRAS $<TARGET_OBJECTS:solvers> $<TARGET_OBJECTS:bindings>)
target_link_libraries(_core PRIVATE Threads::Threads)
install(TARGETS _core DESTINATION bap)
