# Two types of one name in one namespace compile and link, but then share their templates' code.
FNR == 1 { space = ""; local = 0 }
/^namespace \{/ { local = 1 }
/^\}  \/\/ namespace$/ { local = 0 }
/^namespace [a-z]/ { space = $2 }
!local && /^(struct|class|enum class|enum) [A-Z][A-Za-z0-9]* [^;]*(\{|$)/ {
  name = space "::" ($2 == "class" ? $3 : $2)
  if (name in seen) { print "lint: " name " is defined in " seen[name] " and in " FILENAME; failed = 1 }
  seen[name] = FILENAME
}
END { exit failed }
