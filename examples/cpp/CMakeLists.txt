cmake_minimum_required(VERSION 3.21)
project(tail_interval LANGUAGES CXX)

find_package(betatail CONFIG REQUIRED)

add_executable(tail_interval main.cpp)
target_link_libraries(tail_interval PRIVATE betatail::betatail)
