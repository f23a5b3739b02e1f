# Each isolated build by pip clears the top of the build directory, and has pybind11 in a new place.
# The solvers do not use pybind11 and are compiled below the top, so a second install keeps them.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
include_directories(bapcore)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS bapcore/*.cpp)
file(GLOB binding_sources CONFIGURE_DEPENDS bapcore/bindings/*.cpp)
list(REMOVE_ITEM sources ${binding_sources})

add_library(solvers OBJECT ${sources})
target_link_libraries(solvers PRIVATE Threads::Threads)
set_target_properties(solvers PROPERTIES UNITY_BUILD ${BAP_UNITY} UNITY_BUILD_BATCH_SIZE 0)
# The kernels define the same names for different processors, and in a large file GCC inlines less
# of branch and bound's recursion.
file(GLOB apart bapcore/genetic/lanes*.cpp bapcore/bound/branch_and_bound.cpp)
set_source_files_properties(${apart} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(bindings OBJECT ${binding_sources})
target_link_libraries(bindings PRIVATE pybind11::module)
# The bindings are no hot path, and at -O3 they take as long to build as the rest together.
if(BAP_SANITIZE)
  target_compile_options(bindings PRIVATE -O0)
elseif(NOT MSVC)
  target_compile_options(bindings PRIVATE -Og)
endif()
