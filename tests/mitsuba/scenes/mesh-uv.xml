<!-- Which way v runs in each kind of mesh file. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="diffuse" id="subject">
    <texture name="reflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
    </texture>
  </bsdf>
  <shape type="obj">
    <string name="filename" value="parts/square.obj"/>
    <transform name="to_world">
      <scale value="0.4"/>
      <rotate x="1" angle="-30"/>
      <translate value="-0.42, 0.4, 0.19999999999999996"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="obj">
    <string name="filename" value="parts/square.obj"/>
    <boolean name="flip_tex_coords" value="false"/>
    <transform name="to_world">
      <scale value="0.4"/>
      <rotate x="1" angle="-30"/>
      <translate value="0.42, 0.4, 0.19999999999999996"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="ply">
    <string name="filename" value="parts/square.ply"/>
    <transform name="to_world">
      <scale value="0.4"/>
      <rotate x="1" angle="-30"/>
      <translate value="-0.42, 1.1, -0.5000000000000001"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="serialized">
    <string name="filename" value="parts/squares.serialized"/>
    <integer name="shape_index" value="1"/>
    <transform name="to_world">
      <scale value="0.4"/>
      <rotate x="1" angle="-30"/>
      <translate value="0.42, 1.1, -0.5000000000000001"/>
    </transform>
    <ref id="subject"/>
  </shape>
</scene>
