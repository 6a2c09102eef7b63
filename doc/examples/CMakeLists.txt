cmake_minimum_required(VERSION 3.18)
project(sphere_rcs LANGUAGES C)

find_package(echomot REQUIRED)
add_executable(sphere_rcs sphere_rcs.c)
target_link_libraries(sphere_rcs PRIVATE echomot::echomot)
