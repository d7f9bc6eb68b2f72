# Makes ctest's lines fit 80 columns. ctest pads each to the longest name, and puts the result last.
/^ *Start +[0-9]+: /d
/^ *[0-9]+\/[0-9]+ +Test +#[0-9]+: /{
  s/^( *[0-9]+\/[0-9]+) +Test +#[0-9]+: ([^ ]+) \.*[ *]*(.*[^ ]) +([0-9.]+) sec$/\1 \3 \4s \2/
  # The name of a test that did not pass stays whole, to be copied.
  /^ *[0-9/]+ Passed /s/^(.{77}).{4,}$/\1.../
}
