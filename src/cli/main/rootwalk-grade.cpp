#include "grade/grade.h"

int main(int argc, char** argv) { return rootwalk::grade::grade_main(argc, argv); }
