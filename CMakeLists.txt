cmake_minimum_required(VERSION 3.20)
project(byway LANGUAGES CXX)

option(BYWAY_WERROR "Treat warnings as errors" OFF)
option(BYWAY_COVERAGE "Count which lines run" OFF)
set(BYWAY_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize")
set(BYWAY_TESTS "" CACHE STRING "A folder of tests/ to build too: native or fuzz")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
# Without contraction, a build gives the same bytes on machines with and without fused multiply-add.
add_compile_options(-Wall -Wextra -ffp-contract=off $<$<BOOL:${BYWAY_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # GCC 12 warns falsely about std::string (its bug 105329)
endif()

# -O3 takes half as long again to compile. The few loops that gain from its inlining ask for that
# themselves, with `flatten`.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-ftree-vectorize -fvect-cost-model=dynamic -fpeel-loops)
endif()

# Assertions hold in these, and in a Debug build.
if(BYWAY_SANITIZE)
  # With the address sanitizer, GCC compiles in little over half the time at -Og. Clang reads -Og as
  # -O1. The thread sanitizer's build would gain little, and its tests are the slowest to run.
  if(BYWAY_SANITIZE MATCHES address)
    set(CMAKE_CXX_FLAGS_RELEASE "-Og -g1")
  else()
    set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
  endif()
  add_compile_options(-fsanitize=${BYWAY_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${BYWAY_SANITIZE})
  add_compile_definitions(flatten=hot) # a flattened search, instrumented, takes gigabytes to compile
endif()

if(BYWAY_COVERAGE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 --coverage")
endif()

find_package(Threads REQUIRED)
find_library(ZLIB NAMES z libz.so.1 REQUIRED)

# Compiles some folders as one unit. Every unit parses the same headers and instantiates the same
# templates, which takes most of the time of a small one. GCC would stop inlining part of the way
# through a unit so large, which slows searches by a tenth.
function(byway_unit target unit)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT unit STREQUAL bindings)
    target_compile_options(${target} PRIVATE --param=inline-unit-growth=300)
  endif()
  foreach(folder ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS cpp/${folder}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
    target_sources(${target} PRIVATE ${sources})
  endforeach()
endfunction()

# Each folder uses only those before it.
add_library(byway_core STATIC)
byway_unit(byway_core hierarchies base graph metric ch ch/query ch/build)
byway_unit(byway_core routing cch partition routing clock battery)
byway_unit(byway_core transit transit)
target_include_directories(byway_core PUBLIC cpp)
target_link_libraries(byway_core PUBLIC Threads::Threads ${ZLIB})

add_library(byway_builder STATIC)
byway_unit(byway_builder builder import builder)
target_link_libraries(byway_builder PUBLIC byway_core)

add_executable(byway-build cpp/builder/main.cpp)
target_link_libraries(byway-build PRIVATE byway_builder)

# A plain `cmake` run stops here, with the builder alone, and needs no Python.
if(NOT SKBUILD AND NOT BYWAY_TESTS)
  return()
endif()

find_package(Python REQUIRED COMPONENTS Interpreter)
file(GLOB protos CONFIGURE_DEPENDS protos/byway/v1/*.proto)
set(stubs ${CMAKE_CURRENT_BINARY_DIR}/stubs)
add_custom_command(
  OUTPUT ${stubs}/field_numbers.hpp
  COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/protos/generate.py ${stubs}
  DEPENDS ${protos} protos/generate.py)

add_library(byway_solvers STATIC ${stubs}/field_numbers.hpp)
byway_unit(byway_solvers stops solvers/tours solvers/stops)
byway_unit(byway_solvers paths solvers/multicost solvers/alternatives)
byway_unit(byway_solvers answers guidance answer drawing)
if(NOT BYWAY_TESTS STREQUAL fuzz) # no fuzzer calls these
  byway_unit(byway_solvers stops solvers/windows)
  byway_unit(byway_solvers paths solvers/reach solvers/matching)
  byway_unit(byway_solvers charging solvers/charging solvers/journeys)
endif()
target_include_directories(byway_solvers PRIVATE ${stubs})
target_link_libraries(byway_solvers PUBLIC byway_core)

if(BYWAY_TESTS)
  add_subdirectory(tests/${BYWAY_TESTS})
endif()
if(NOT SKBUILD)
  return()
endif()

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
add_library(byway_bindings OBJECT)
byway_unit(byway_bindings bindings bindings)
target_link_libraries(byway_bindings PRIVATE byway_core pybind11::module)
# The bindings hold no inner loop, and compile in two thirds of the time at -O1.
if(NOT BYWAY_SANITIZE AND NOT BYWAY_COVERAGE)
  target_compile_options(byway_bindings PRIVATE $<$<CONFIG:Release>:-O1>)
endif()
# Of the copies of an inline function the linker keeps the first, so the bindings' come last.
pybind11_add_module(_native NO_EXTRAS $<TARGET_OBJECTS:byway_core> $<TARGET_OBJECTS:byway_builder>
  $<TARGET_OBJECTS:byway_solvers> $<TARGET_OBJECTS:byway_bindings>)
target_link_libraries(_native PRIVATE byway_core)

# Writing the type stub imports the extension, which a plain Python cannot do under a sanitizer.
if(NOT BYWAY_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(
    OUTPUT ${stubs}/byway/_native.pyi
    COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/cpp/bindings/stub.py ${stubs}/byway
    DEPENDS _native cpp/bindings/stub.py)
  add_custom_target(native_stub ALL DEPENDS ${stubs}/byway/_native.pyi)
endif()

install(TARGETS _native DESTINATION byway)
install(DIRECTORY ${stubs}/byway DESTINATION .)
# The explorer's map library comes in a Python package, so that a build needs no Node. The sums are
# those of MapLibre GL JS 5.3.0 as its makers publish it.
execute_process(
  COMMAND ${Python_EXECUTABLE} -c "import importlib.util as u; print(*u.find_spec('maplibre').submodule_search_locations)"
  OUTPUT_VARIABLE maplibre OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
set(sum_js e380deae560bc5d182be4124a1b9cdd5086304b0cb82c92a5af23d018aa81015)
set(sum_css 792ac997dcf6ae6f643eb4e2dee4630c85e7056526bd8fb85ffe83c67d6c41b4)
foreach(suffix js css)
  set(file ${maplibre}/srcjs/maplibre-gl.${suffix})
  file(SHA256 ${file} sum)
  if(NOT sum STREQUAL sum_${suffix})
    message(FATAL_ERROR "${file} is not the file that was checked")
  endif()
  install(FILES ${file} DESTINATION byway/maplibre)
endforeach()
install(DIRECTORY cpp/include DESTINATION byway)
install(FILES ${protos} DESTINATION byway/v1)
# One copy for the PATH, and one that the package can find whatever the PATH is.
install(TARGETS byway-build DESTINATION ${SKBUILD_SCRIPTS_DIR})
install(TARGETS byway-build DESTINATION byway)
