<!-- Under a mirror, a rectangle and a mesh with normals keep their side; a mesh without them changes it. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="-0.3, 0.3, 0.3"/>
      <translate value="-0.4, 0.4, 0"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="2, 1, 1"/>
    </emitter>
  </shape>
  <shape type="obj">
    <string name="filename" value="parts/square.obj"/>
    <transform name="to_world">
      <scale value="-0.3, 0.3, 0.3"/>
      <translate value="0.4, 0.4, 0"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="1, 2, 1"/>
    </emitter>
  </shape>
  <shape type="ply">
    <string name="filename" value="parts/square.ply"/>
    <transform name="to_world">
      <scale value="-0.3, 0.3, 0.3"/>
      <translate value="-0.4, 1.1, 0"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="4, 4, 8"/>
    </emitter>
  </shape>
  <shape type="disk">
    <boolean name="flip_normals" value="true"/>
    <transform name="to_world">
      <scale value="-0.3, 0.3, 0.3"/>
      <translate value="0.4, 1.1, 0"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="6, 6, 2"/>
    </emitter>
  </shape>
</scene>
