"""Error bounds in floating point, shared by the accumulators and the stand-alone generated files.

`codegen.series` copies these modules into a generated file, without their imports and annotations.
So they import only one another and `math`, and no two of them define the same name.
"""
