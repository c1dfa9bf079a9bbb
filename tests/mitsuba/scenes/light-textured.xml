<!-- A glowing picture in view. -->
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
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.5"/>
      <rotate y="1" angle="50"/>
      <translate value="-0.55, 0.7, 0.2"/>
    </transform>
    <emitter type="area">
      <texture name="radiance" type="bitmap">
        <string name="filename" value="parts/tiles.png"/>
      </texture>
    </emitter>
  </shape>
</scene>
