/* --help, made from the tables of commands and options. */
#pragma once

#include "cli/arguments.h"

void print_overview(const command *const *commands);
void print_command_help(const command *chosen);
