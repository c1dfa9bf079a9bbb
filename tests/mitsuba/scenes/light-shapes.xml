<!-- A glowing disk, tube and cube. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="sphere">
    <point name="center" value="0.3, 0.85, -0.2"/>
    <float name="radius" value="0.55"/>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.8, 0.8, 0.8"/>
    </bsdf>
  </shape>
  <shape type="disk">
    <transform name="to_world">
      <scale value="0.5"/>
      <rotate x="1" angle="90"/>
      <translate value="-0.3, 1.9, 0.4"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="6, 1, 1"/>
    </emitter>
  </shape>
  <shape type="cylinder">
    <point name="p0" value="-0.7, 0.1, 0.5"/>
    <point name="p1" value="-0.7, 1.2, 0.3"/>
    <float name="radius" value="0.12"/>
    <emitter type="area">
      <rgb name="radiance" value="1, 5, 1"/>
    </emitter>
  </shape>
  <shape type="cube">
    <transform name="to_world">
      <scale value="0.15"/>
      <rotate y="1" angle="20"/>
      <translate value="0.5, 0.25, 0.6"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="1, 1, 5"/>
    </emitter>
  </shape>
</scene>
