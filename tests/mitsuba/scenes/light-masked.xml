<!-- Lamps shine in full, however little of their surface is there. -->
<scene version="3.0.0">
  <default name="depth" value="8"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="-20"/>
      <translate value="-0.42, 0.7, -0.2"/>
    </transform>
    <bsdf type="mask">
      <float name="opacity" value="0.4"/>
      <bsdf type="diffuse"/>
    </bsdf>
    <emitter type="area">
      <rgb name="radiance" value="0.8, 0.4, 0.2"/>
    </emitter>
  </shape>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.38"/>
      <rotate x="1" angle="-20"/>
      <translate value="0.42, 0.7, -0.2"/>
    </transform>
    <bsdf type="mask">
      <texture name="opacity" type="checkerboard">
        <float name="color0" value="0"/>
        <float name="color1" value="0.8"/>
      </texture>
      <bsdf type="diffuse"/>
    </bsdf>
    <emitter type="area">
      <rgb name="radiance" value="0.2, 0.4, 0.8"/>
    </emitter>
  </shape>
</scene>
