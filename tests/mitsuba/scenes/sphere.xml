<!-- The (u, v) of a turned sphere. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="diffuse" id="subject">
    <texture name="reflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
  </bsdf>
  <shape type="sphere">
    <float name="radius" value="0.7"/>
    <transform name="to_world">
      <rotate x="1" angle="-50"/>
      <rotate y="1" angle="70"/>
      <translate value="0, 0.7, 0"/>
    </transform>
    <ref id="subject"/>
  </shape>
</scene>
