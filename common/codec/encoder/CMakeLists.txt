airpane_library(codec_encoder PUBLIC codec_inter codec_syntax)
# Merging neighbouring scalars into vectors stalls the bit writer on its own stores.
target_compile_options(codec_encoder PRIVATE -fno-tree-slp-vectorize)
