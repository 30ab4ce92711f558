#include "app/commands.h"

#include <string.h>

static const char SET_HELP[] = "Override a key of the case file";

const Command commands[] = {
    {.name = "run",
     .help = "Solve a case; start it with mpirun to use several cores",
     .parallel = true,
     .operands = {{"CASE", VALUE_CASE, false}},
     .flags = {{"--output", "DIR", VALUE_DIRECTORY,
                .help = "Where results go; by default the case's name plus .out"},
               {"--set", "SECTION.KEY=VALUE", VALUE_SETTING, .repeats = true, .help = SET_HELP},
               {"--script", "SCRIPT", VALUE_SCRIPT, .repeats = true, .help = "Add a view"},
               {"--restart", .help = "Go on from the last checkpoint, or start if there is none"},
               {"--overwrite", .help = "Remove the results of an earlier run first"},
               {"--wall-time", "DURATION", VALUE_TEXT,
                .help = "Checkpoint and stop within this time, as in 90min or 11:45:00"}}},
    {.name = "sweep",
     .help = "Run a case for every combination of some values; under mpirun, several at once",
     .parallel = true,
     .operands = {{"CASE", VALUE_CASE, false}},
     .flags = {{"--vary", "SECTION.KEY=VALUES", VALUE_SETTING, .repeats = true, .required = true,
                .help = "As in a,b,c or first:last:count; vectors are parted by ;"},
               {"--output", "DIR", VALUE_DIRECTORY, .required = true,
                .help = "Where sweep.csv and a directory for each run go"},
               {"--set", "SECTION.KEY=VALUE", VALUE_SETTING, .repeats = true, .help = SET_HELP},
               {"--ranks-per-run", "N", VALUE_TEXT, .help = "The ranks of each run; by default 1"},
               {"--from-neighbour",
                .help = "Start each run from the one before it along the last key"},
               {"--report", .help = "Make the report at the end"},
               {"--restart", .help = "Keep what an earlier sweep has done, as by default"},
               {"--overwrite", .help = "Do every run again"},
               {"--wall-time", "DURATION", VALUE_TEXT,
                .help = "Checkpoint and stop within this time"}}},
    {.name = "check",
     .help = "Report on a case or a bare .msh file, and run nothing",
     .parallel = true,
     .operands = {{"CASE", VALUE_CASE, false}},
     .flags = {{"--set", "SECTION.KEY=VALUE", VALUE_SETTING, .repeats = true, .help = SET_HELP},
               {"--script", "SCRIPT", VALUE_SCRIPT, .repeats = true, .help = "Check a view too"},
               {"--bench", "FILE", VALUE_FILE,
                .help = "Advise on ranks from these results of bench --json"}}},
    {.name = "attach",
     .help = "Add or replace a view in the run that writes to DIR",
     .operands = {{"DIR", VALUE_DIRECTORY, false}, {"SCRIPT", VALUE_SCRIPT, false}}},
    {.name = "detach",
     .help = "Remove a view from the run that writes to DIR",
     .operands = {{"DIR", VALUE_DIRECTORY, false}, {"SCRIPT", VALUE_SCRIPT, false}}},
    {.name = "set",
     .help = "Change keys of the run that writes to DIR",
     .operands = {{"DIR", VALUE_DIRECTORY, false}, {"SECTION.KEY=VALUE", VALUE_SETTING, true}}},
    {.name = "live",
     .help = "Make the run that writes to DIR dial a ParaView, or with off hang up",
     .operands = {{"DIR", VALUE_DIRECTORY, false}, {"HOST:PORT", VALUE_TEXT, false}}},
    {.name = "checkpoint",
     .help = "Make the run that writes to DIR write a checkpoint and go on",
     .operands = {{"DIR", VALUE_DIRECTORY, false}}},
    {.name = "stop",
     .help = "Make the run that writes to DIR checkpoint and stop",
     .operands = {{"DIR", VALUE_DIRECTORY, false}},
     .flags = {{"--wait", .help = "Return only when the run has ended"}}},
    {.name = "render",
     .help = "Run a view on the last checkpoint",
     .parallel = true,
     .operands = {{"DIR", VALUE_DIRECTORY, false}},
     .flags = {{"--script", "SCRIPT", VALUE_SCRIPT, .repeats = true, .required = true,
                .help = "The view"},
               {"--set", "SECTION.KEY=VALUE", VALUE_SETTING, .repeats = true,
                .help = "Override a key, such as an option of the view"}}},
    {.name = "export",
     .help = "Write the last checkpoint as a snapshot",
     .parallel = true,
     .operands = {{"DIR", VALUE_DIRECTORY, false}},
     .flags = {{"--linear", .help = "Use linear sub-cells, which more programs read"},
               {"--degree", "N", VALUE_TEXT,
                .help = "Of the cells written; by default the solution's"},
               {"--to", "FILE.vtu", VALUE_FILE, .required = true, .help = "The file to write"}}},
    {.name = "sample",
     .help = "Print the last checkpoint's values at the points of a file, as CSV",
     .parallel = true,
     .operands = {{"DIR", VALUE_DIRECTORY, false}, {"POINTS.csv", VALUE_FILE, false}}},
    {.name = "watch",
     .help = "Serve a page on loopback that shows and steers the run in DIR",
     .operands = {{"DIR", VALUE_DIRECTORY, false}},
     .flags = {{"--port", "N", VALUE_TEXT, .help = "The port; by default any free one"}}},
    {.name = "report",
     .help = "Put plots and frames on one offline HTML page, in the first DIR",
     .operands = {{"DIR", VALUE_DIRECTORY, true}},
     .flags = {{"--reference", "FILE", VALUE_FILE, .repeats = true,
                .help = "Overlay reference data, and give the errors against it"},
               {"--movie", .help = "Also make an MP4 of each view, with ffmpeg"}}},
    {.name = "bench",
     .help = "Measure the operators' throughput, beside the limits of this machine and its network",
     .parallel = true,
     .flags = {{"--degrees", "LIST", VALUE_TEXT, .help = "The degrees to time; by default 2,3,5,7"},
               {"--rules", "LIST", VALUE_TEXT,
                .help = "Of standard, three_halves and double; by default all"},
               {"--meshes", "LIST", VALUE_TEXT, .help = "Of box and curved; by default both"},
               {"--operators", "LIST", VALUE_TEXT,
                .help = "Names as in the table, or a model for all of its own"},
               {"--cells", "N", VALUE_TEXT,
                .help = "Cells per direction; by default about 64^3 nodes"},
               {"--seconds", "S", VALUE_TEXT,
                .help = "The time spent on each row; by default 0.25"},
               {"--cpu-time", .help = "Measure CPU time, for a busy machine"},
               {"--json", "FILE", VALUE_FILE,
                .help = "Also write JSON; with - it takes the table's place"}}},
    {.name = "doctor",
     .help = "Say what this installation finds here, and draw a test frame",
     .parallel = true,
     .flags = {{"--paraview", "FILE", VALUE_FILE,
                .help = "The pvpython or pvbatch to try; by default the one on PATH"}}},
    {.name = "keys", .help = "List the keys of a case file"},
    {0},
};

const Command *commands_find(const char *name) {
  for (const Command *command = commands; command->name; command++)
    if (strcmp(command->name, name) == 0)
      return command;
  return NULL;
}

static int print_flag(const Flag *flag, FILE *stream) {
  return fprintf(stream, "%s%s%s", flag->name, flag->value ? " " : "",
                 flag->value ? flag->value : "");
}

void commands_print_usage(const Command *command, FILE *stream) {
  fprintf(stream, "whorl %s", command->name);
  for (const Operand *operand = command->operands; operand->name; operand++)
    fprintf(stream, " %s%s", operand->name, operand->repeats ? "..." : "");
  for (const Flag *flag = command->flags; flag->name; flag++) {
    fputs(flag->required ? " " : " [", stream);
    print_flag(flag, stream);
    fprintf(stream, "%s%s", flag->required ? "" : "]", flag->repeats ? "..." : "");
  }
}

static void print_command_help(const Command *command, FILE *stream) {
  enum { FLAG_COLUMN = 25 };
  fputs("Usage: ", stream);
  commands_print_usage(command, stream);
  fprintf(stream, "\n\n%s.\n%s", command->help, command->flags[0].name ? "\n" : "");
  for (const Flag *flag = command->flags; flag->name; flag++) {
    fputs("  ", stream);
    const int width = print_flag(flag, stream);
    fprintf(stream, "%*s %s\n", width < FLAG_COLUMN ? FLAG_COLUMN - width : 0, "", flag->help);
  }
}

void commands_print_help(const Command *command, FILE *stream) {
  if (command) {
    print_command_help(command, stream);
    return;
  }
  fputs("Whorl: a high-order flow solver that renders while it runs.\n\n", stream);
  for (command = commands; command->name; command++) {
    fputs("  ", stream);
    commands_print_usage(command, stream);
    fprintf(stream, "\n      %s\n", command->help);
  }
  fputs("  whorl COMMAND --help | --help | --version\n\n"
        "CASE and SCRIPT are paths, or the names of installed ones. Try: whorl run taylor_green\n"
        "Exit status: 0 finished or stopped cleanly, 1 the system failed, 2 bad input,\n"
        "3 the solution blew up or a solver did not converge.\n",
        stream);
}
