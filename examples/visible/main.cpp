// Stands in for the engine: it knows only the plug-in.
#include <cstdio>

#include "plugin.h"

int main(int argc, char** argv) {
  if (argc == 3) return print_visible(argv[1], argv[2]);
  std::fputs("usage: visible SCENE.city HOST:PORT\n", stderr);
  return 2;
}
