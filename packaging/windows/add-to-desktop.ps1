# Adds this copy of lowrank-gui to your Start menu, and has it open .lowrank files.
# Run it again after moving the folder. With -Remove, it undoes both.
param([switch]$Remove)
$ErrorActionPreference = "Stop"
$program = Join-Path $PSScriptRoot "lowrank-gui.exe"
$shortcut = Join-Path ([Environment]::GetFolderPath("Programs")) "lowrank-gui.lnk"
$classes = "HKCU:\Software\Classes"

if ($Remove) {
    Remove-Item $shortcut, "$classes\.lowrank", "$classes\lowrank-gui.project" -Recurse -ErrorAction Ignore
    exit
}
$link = (New-Object -ComObject WScript.Shell).CreateShortcut($shortcut)
$link.TargetPath = $program
$link.Save()
New-Item "$classes\.lowrank" -Value "lowrank-gui.project" -Force | Out-Null
New-Item "$classes\lowrank-gui.project" -Value "lowrank-gui project" -Force | Out-Null
New-Item "$classes\lowrank-gui.project\DefaultIcon" -Value "$program,0" -Force | Out-Null
New-Item "$classes\lowrank-gui.project\shell\open\command" -Value "`"$program`" `"%1`"" -Force | Out-Null
