#!/bin/sh
# Adds this copy of lowrank-gui to your applications menu, and has it open .lowrank files.
# Run it again after moving the folder. With --remove, it undoes both.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/lowrank-gui.desktop
type=$data/mime/packages/lowrank-gui.xml
icon=$data/icons/hicolor/scalable/apps/lowrank-gui.svg

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$type" "$icon"
    echo "lowrank-gui is no longer in your applications menu."
else
    mkdir -p "${entry%/*}" "${type%/*}" "${icon%/*}"
    # A desktop entry unescapes its command twice, and gives % a meaning.
    program=$(printf '%s' "$here/lowrank-gui" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    { grep -v '^Exec=' "$here/lowrank-gui.desktop"; printf 'Exec="%s" %%f\n' "$program"; } >"$entry"
    cp "$here/lowrank-gui.xml" "$type"
    cp "$here/lowrank-gui.svg" "$icon"
    echo "lowrank-gui is in your applications menu, and opens .lowrank files."
fi
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
