<!-- The sky and a wide sun, at a given place and time. -->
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
  <emitter type="sunsky">
    <float name="hour" value="10"/>
    <float name="latitude" value="40"/>
    <float name="longitude" value="15"/>
    <float name="timezone" value="1"/>
    <integer name="month" value="3"/>
    <float name="turbidity" value="4"/>
    <float name="sun_aperture" value="10"/>
    <float name="sky_scale" value="3"/>
    <float name="sun_scale" value="1.5"/>
    <transform name="to_world">
      <rotate x="1" angle="-90"/>
      <rotate y="1" angle="-60"/>
    </transform>
  </emitter>
</scene>
