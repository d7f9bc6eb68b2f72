# Prints what an interactive zsh shows after each LINE and a Tab.
#   zsh complete.zsh FOLDER_OF_COMPLETIONS LINE...
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell "fpath=(${(q)1} \$fpath); autoload compinit; compinit -u -D; bindkey -e; LISTMAX=1000; unsetopt list_ambiguous; stty columns 400 rows 400"
for line in "${@:2}"; do
  zpty -w shell "$line"$'\t\C-a\C-k''echo END$((6 * 7))'
  zpty -r -m shell shown '*END42*'
  print -r -- "$shown"
done
zpty -d shell
