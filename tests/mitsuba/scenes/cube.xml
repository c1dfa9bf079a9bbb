<!-- The (u, v) of all six faces. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="diffuse" id="subject">
    <texture name="reflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
  </bsdf>
  <shape type="cube">
    <transform name="to_world">
      <scale value="0.33"/>
      <rotate y="1" angle="45"/>
      <rotate x="1" angle="20"/>
      <translate value="-0.45, 0.6, 0.1"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="cube">
    <transform name="to_world">
      <scale value="0.33"/>
      <rotate x="1" angle="180"/>
      <rotate y="1" angle="135"/>
      <rotate x="1" angle="20"/>
      <translate value="0.47, 0.6, 0.1"/>
    </transform>
    <ref id="subject"/>
  </shape>
</scene>
