<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-lowrank-project">
    <comment>lowrank-gui project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="lowrank-gui"/>
    <glob pattern="*.lowrank"/>
  </mime-type>
</mime-info>
