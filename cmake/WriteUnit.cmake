# Runs while installing: writes `unit` from `unit_template`, for the `programs`, `helpers` and
# `data` folders under the prefix.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
foreach(folder programs helpers data)
  cmake_path(ABSOLUTE_PATH ${folder} BASE_DIRECTORY "${prefix}")
  string(REPLACE "%" "%%" ${folder} "${${folder}}")  # Or systemd would take it for a specifier.
endforeach()
set(protect_home yes)
if(programs MATCHES "^/(home|root)/")
  set(protect_home read-only)  # Or the program itself would be hidden.
endif()
string(REPLACE " " "%%20" data "${data}")
string(REPLACE " " "\\s" programs "${programs}")
string(REPLACE " " "\\s" helpers "${helpers}")
configure_file("${unit_template}" "${unit}" @ONLY)
