<!-- A lamp as the Blender add-on exports it: rays pass through, but it shades a point light. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.45"/>
      <rotate x="1" angle="-20"/>
      <translate value="0.2, 0.8, -0.2"/>
    </transform>
    <bsdf type="null"/>
    <emitter type="area">
      <rgb name="radiance" value="0.5, 0.3, 0.2"/>
    </emitter>
  </shape>
  <emitter type="point">
    <point name="position" value="-0.6, 1.3, 1.5"/>
    <rgb name="intensity" value="6, 6, 6"/>
  </emitter>
</scene>
