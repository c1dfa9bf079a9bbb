<!-- Copies of a group, one of them mirrored. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="diffuse" id="subject">
    <texture name="reflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
  </bsdf>
  <shape type="shapegroup" id="pair">
    <shape type="cube">
      <transform name="to_world">
        <scale value="0.3, 0.2, 0.3"/>
        <rotate y="1" angle="30"/>
        <translate value="0.45, 0.21, 0.2"/>
      </transform>
      <ref id="subject"/>
    </shape>
    <shape type="sphere">
      <point name="center" value="0.45, 0.75, 0"/>
      <float name="radius" value="0.33"/>
      <ref id="subject"/>
    </shape>
  </shape>
  <shape type="instance">
    <ref id="pair"/>
  </shape>
  <shape type="instance">
    <ref id="pair"/>
    <transform name="to_world">
      <scale value="-1, 1.3, 1"/>
      <translate value="0, 0, -0.2"/>
    </transform>
  </shape>
</scene>
