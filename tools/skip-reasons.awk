# Reads ctest's LastTest.log, and lists the tests that skipped under their reasons.
/^[0-9]+\/[0-9]+ Test: / { name = $3; reason = ""; next }
# GoogleTest gives the reason on the line after this one, and a script on a line of its own.
/: Skipped$/ { getline reason }
/^skipped: / { reason = substr($0, 10) }
/^<end of output>/ && reason != "" {
  if (!(reason in tests)) reasons[++count] = reason
  tests[reason] = tests[reason] "\n    " name
}
END {
  if (count > 0) print "\nWhy tests skipped:"
  for (i = 1; i <= count; ++i) print "  " reasons[i] ":" tests[reasons[i]]
}
