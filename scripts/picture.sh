#!/usr/bin/env bash
# Puts figures of a report side by side: picture.sh FIGURE.svg... > PICTURE.svg
set -euo pipefail

pitch=480
echo "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 $((pitch * $#)) 395\">"
echo '<rect width="100%" height="100%" fill="#fff"/>'
left=0
for figure in "$@"; do
  sed "1s/^<svg /<svg x=\"$left\" /" "$figure"
  left=$((left + pitch))
done
echo '</svg>'
