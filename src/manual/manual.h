// Pages that are made from the tables of keys and commands while Whorl is built.
#ifndef WHORL_MANUAL_MANUAL_H
#define WHORL_MANUAL_MANUAL_H

// Each prints to the standard output.
void manual_print_man_page(void);
void manual_print_completion(void); // for bash
void manual_print_reference(void);  // docs/keys.md

#endif
