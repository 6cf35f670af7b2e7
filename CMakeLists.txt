# Builds the same sources as the Makefile, for IDEs and for packagers who prefer CMake.
cmake_minimum_required(VERSION 3.20)

file(STRINGS tendril.control version_line REGEX "^default_version")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(tendril VERSION ${version} LANGUAGES CXX)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS sources.txt tendril.control)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# make/build/extension.mk gives the reasons for these.
add_compile_options(-fno-char8_t -fwrapv -fno-strict-aliasing -fstack-protector-strong)
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)

find_program(PG_CONFIG pg_config REQUIRED)
foreach(folder includedir-server pkglibdir sharedir)
  execute_process(COMMAND ${PG_CONFIG} --${folder} OUTPUT_VARIABLE pg_${folder}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
find_package(Threads REQUIRED)
find_package(ICU REQUIRED COMPONENTS i18n uc)
find_program(ANTLR antlr4 REQUIRED)
find_path(ANTLR_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR_LIBRARY antlr4-runtime REQUIRED)
find_library(RE2_LIBRARY re2 REQUIRED)
find_library(ROARING_LIBRARY roaring REQUIRED)

foreach(layer core server)
  file(STRINGS sources.txt patterns REGEX "^${layer} ")
  list(TRANSFORM patterns REPLACE "^${layer} " "")
  foreach(pattern ${patterns})
    file(GLOB sources CONFIGURE_DEPENDS ${pattern})
    string(MAKE_C_IDENTIFIER ${pattern} unit)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
    list(APPEND ${layer}_sources ${sources})
  endforeach()
endforeach()

set(generated ${PROJECT_BINARY_DIR}/generated)
set(generated_sources ${generated}/CypherLexer.cpp ${generated}/CypherParser.cpp)
file(GLOB grammars CONFIGURE_DEPENDS grammar/*.g4)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${generated_sources}
  COMMAND ${ANTLR} -Dlanguage=Cpp -no-listener -no-visitor -Werror -Xexact-output-dir
          -o ${generated} -lib ${generated} ${grammars}
  DEPENDS ${grammars})
set_source_files_properties(${generated_sources} PROPERTIES COMPILE_OPTIONS -w)

add_library(tendril_core OBJECT ${core_sources} ${generated_sources})
target_include_directories(tendril_core PUBLIC src)
target_include_directories(tendril_core SYSTEM PRIVATE ${generated} ${ANTLR_INCLUDE})
target_link_libraries(tendril_core PUBLIC ${ANTLR_LIBRARY} ${RE2_LIBRARY} ${ROARING_LIBRARY}
                                          ICU::i18n ICU::uc Threads::Threads)

add_library(tendril_server OBJECT ${server_sources})
target_include_directories(tendril_server PRIVATE src)
target_include_directories(tendril_server SYSTEM PRIVATE ${pg_includedir-server})

option(TENDRIL_PER_FILE "Compile each file alone, instead of each layer as one unit" OFF)
if(NOT TENDRIL_PER_FILE)
  set_target_properties(tendril_core tendril_server PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endif()

add_library(tendril MODULE)
set_target_properties(tendril PROPERTIES PREFIX "")
target_link_libraries(tendril PRIVATE tendril_core tendril_server)
target_link_options(tendril PRIVATE
                    LINKER:--version-script=${PROJECT_SOURCE_DIR}/make/build/exports.map)

set(install_script ${PROJECT_BINARY_DIR}/tendril--${version}.sql)
file(GLOB install_parts CONFIGURE_DEPENDS sql/install/*.sql)
add_custom_command(
  OUTPUT ${install_script}
  COMMAND ${CMAKE_COMMAND} -E cat ${install_parts} > ${install_script}
  DEPENDS ${install_parts})
add_custom_target(install_script ALL DEPENDS ${install_script})

install(TARGETS tendril LIBRARY DESTINATION ${pg_pkglibdir})
install(FILES tendril.control ${install_script} DESTINATION ${pg_sharedir}/extension)

find_package(GTest)
if(GTest_FOUND)
  # An archive, so that the tests get only the server files that they use.
  add_library(tendril_archive STATIC EXCLUDE_FROM_ALL)
  target_link_libraries(tendril_archive PUBLIC tendril_core tendril_server)
  file(GLOB unit_sources CONFIGURE_DEPENDS test/unit/*.cpp)
  add_executable(unit_tests EXCLUDE_FROM_ALL ${unit_sources})
  target_link_libraries(unit_tests PRIVATE tendril_archive GTest::gtest_main GTest::gtest)
endif()
