<!-- The (u, v) of a stretched disk. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="diffuse" id="subject">
    <texture name="reflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
  </bsdf>
  <shape type="disk">
    <transform name="to_world">
      <scale value="0.9, 0.7, 1"/>
      <rotate x="1" angle="-35"/>
      <translate value="0, 0.62, 0"/>
    </transform>
    <ref id="subject"/>
  </shape>
</scene>
