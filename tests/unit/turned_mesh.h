#include "mesh/turned_mesh.h"
