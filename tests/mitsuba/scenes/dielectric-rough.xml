<!-- A ball of frosted glass. -->
<scene version="3.0.0">
  <default name="depth" value="4"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="sphere">
    <point name="center" value="0, 0.7, 0"/>
    <float name="radius" value="0.65"/>
    <bsdf type="roughdielectric">
      <string name="distribution" value="ggx"/>
      <float name="alpha" value="0.5"/>
      <float name="int_ior" value="2.2"/>
    </bsdf>
  </shape>
</scene>
